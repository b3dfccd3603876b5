//! `rastrum completions` and `rastrum man`. Both are made from the flags themselves.

use std::io;

use clap_mangen::Man as Page;

use super::console::{self, Failure, Result, Verdict};

#[derive(clap::Args)]
#[command(after_help = "Example:
  rastrum completions bash > ~/.local/share/bash-completion/completions/rastrum")]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, mut interface: clap::Command) -> Result<Verdict> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut interface, "rastrum", &mut script);
        console::write(&script)?;
        Ok(Verdict::Done)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:
  rastrum man > ~/.local/share/man/man1/rastrum.1")]
pub struct Man {}

impl Man {
    pub fn run(self, interface: clap::Command) -> Result<Verdict> {
        console::write(&page(interface).map_err(Failure::new)?)?;
        Ok(Verdict::Done)
    }
}

/// One page for the whole program, with a section for each command.
fn page(interface: clap::Command) -> io::Result<Vec<u8>> {
    let mut program = interface.disable_help_subcommand(true);
    program.build();
    let (main, mut page) = (Page::new(program.clone()), Vec::new());
    main.render_title(&mut page)?;
    main.render_name_section(&mut page)?;
    main.render_synopsis_section(&mut page)?;
    main.render_extra_section(&mut page)?;
    for command in program.get_subcommands() {
        let (part, mut text) = (Page::new(command.clone()), Vec::new());
        part.render_synopsis_section(&mut text)?;
        part.render_description_section(&mut text)?;
        part.render_options_section(&mut text)?;
        part.render_extra_section(&mut text)?;
        let subsections = String::from_utf8_lossy(&text).replace(".SH ", ".SS ");
        page.extend(
            format!(".SH \"RASTRUM {}\"\n{subsections}", command.get_name().to_uppercase()).bytes(),
        );
    }
    Ok(String::from_utf8_lossy(&page).replace(" EXTRA\n", " EXAMPLES\n").into_bytes())
}
