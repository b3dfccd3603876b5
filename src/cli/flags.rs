//! The library's options as flags. Each is made from its key, so none is listed here.

use std::error::Error;
use std::ffi::OsStr;
use std::marker::PhantomData;

use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueHint};
use rastrum::batch::Batch;
use rastrum::job::{Diff, Form, Group, Key, Options, Value};

/// The options that one command takes, and what they are set on.
pub trait Selection {
    type Target;

    fn keys() -> impl Iterator<Item = &'static Key>;
    fn target() -> Self::Target;
    fn set(target: &mut Self::Target, name: &str, value: Value) -> rastrum::Result<()>;
}

/// Declares a selection of [`Options`].
macro_rules! selections {
    ($($name:ident: $key:ident => $takes:expr;)+) => {$(
        pub struct $name;

        impl Selection for $name {
            type Target = Options;

            fn keys() -> impl Iterator<Item = &'static Key> {
                Options::keys().iter().filter(|$key| $takes)
            }

            fn target() -> Options {
                Options::new()
            }

            fn set(options: &mut Options, name: &str, value: Value) -> rastrum::Result<()> {
                options.set(name, value).map(drop)
            }
        }
    )+};
}

selections! {
    Everything: _key => true;
    Picture: key => key.group().shapes_picture();
    Stages: key => matches!(key.group(), Group::Transform | Group::Content | Group::Camera) || matches!(key.name(), "size" | "fit");
    Shapes: key => Diff::keys().any(|own| own.name() == key.name());
    Reading: key => key.group() == Group::Reading;
    Tolerance: key => key.group() == Group::Tolerance;
}

impl Selection for Batch {
    type Target = Self;

    fn keys() -> impl Iterator<Item = &'static Key> {
        Self::keys()
    }

    fn target() -> Self {
        Self::new("")
    }

    fn set(batch: &mut Self, name: &str, value: Value) -> rastrum::Result<()> {
        batch.set(name, value).map(drop)
    }
}

/// The flags of a selection that were given, for `#[command(flatten)]`.
pub struct Flags<S>(Vec<(&'static str, Value)>, PhantomData<S>);

impl<S: Selection> Flags<S> {
    pub fn apply_to(&self, mut target: S::Target) -> rastrum::Result<S::Target> {
        self.0.iter().try_for_each(|(name, value)| S::set(&mut target, name, value.clone()))?;
        Ok(target)
    }
}

impl<S: Selection<Target = Options>> Flags<S> {
    pub fn options(&self) -> rastrum::Result<Options> {
        self.apply_to(Options::new())
    }
}

impl<S: Selection> Args for Flags<S> {
    fn augment_args(command: Command) -> Command {
        let check: Check = |name, value| S::set(&mut S::target(), name, value.into());
        command.args(S::keys().map(|key| flag(key, check)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<S: Selection> FromArgMatches for Flags<S> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = S::keys().filter_map(|key| {
            let mut values = matches.get_raw(key.name())?;
            let value = match key.form() {
                Form::Repeated => values.collect::<Vec<_>>().into(),
                _ => values.next_back()?.into(),
            };
            Some((key.name(), value))
        });
        Ok(Self(given.collect(), PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| self.0.extend(new.0))
    }
}

/// Tries a value on the option with this name.
type Check = fn(&str, &OsStr) -> rastrum::Result<()>;

fn flag(key: &'static Key, check: Check) -> Arg {
    let name = key.name();
    let flag = Arg::new(name).long(name).short((name == "output").then_some('o'));
    let flag =
        flag.help(key.help()).value_name(key.value_name()).help_heading(heading(key.group()));
    let flag = match key.choices() {
        [] => flag.value_parser(OsStringValueParser::new().try_map(move |value| {
            // The parser names the flag itself.
            check(name, &value).map(|()| value).map_err(|error| {
                Box::<dyn Error + Send + Sync>::from(
                    error.cause().trim_start_matches(&format!("`{name}`: ")),
                )
            })
        })),
        choices => flag.value_parser(PossibleValuesParser::new(choices)).ignore_case(true),
    };
    match key.form() {
        Form::Path => flag.value_hint(ValueHint::AnyPath),
        Form::Repeated => flag.action(ArgAction::Append),
        Form::Optional(alone) => flag.num_args(0..=1).default_missing_value(alone),
        Form::Switch => {
            let switch = flag.num_args(0..=1).require_equals(true).default_missing_value("true");
            switch.value_name("BOOL").hide_possible_values(true)
        }
        _ => flag,
    }
}

fn heading(group: Group) -> &'static str {
    match group {
        Group::Output => "Output",
        Group::Reference | Group::Tolerance => "Comparing",
        Group::Image => "Image",
        Group::Transform => "Model transform (scale, then rotate, then translate)",
        Group::Camera => "Camera (what is not given is fitted to the model)",
        Group::Reading => "Reading",
        Group::Content => "Pose and materials",
        _ => "Look",
    }
}

/// Lets a flag's value start with a minus sign.
pub fn accept_negative_values(arg: Arg) -> Arg {
    let takes_value = matches!(arg.get_action(), ArgAction::Set | ArgAction::Append);
    let may_stand_alone = arg.get_num_args().is_some_and(|count| count.min_values() == 0);
    let is_plain = takes_value && !arg.is_positional() && !may_stand_alone;
    if is_plain { arg.allow_hyphen_values(true).ignore_case(true) } else { arg }
}

/// Finite numbers with commas between, for the flags that are a command's own.
pub fn numbers(text: &str) -> Result<Vec<f64>, String> {
    let number = |part: &str| {
        let number = part.trim().parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| format!("`{part}` is not a finite number"))
    };
    text.split(',').map(number).collect()
}
