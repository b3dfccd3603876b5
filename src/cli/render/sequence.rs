//! Drawing a job's exposures one after another. Each is encoded while the next is drawn, so two
//! are in memory at a time, however many there are.

use rastrum::{Buffers, Color, Frame, Renderer, Settings, Shading};

use super::outputs::{Exposure, Outputs};
use super::writer::{Writer, Written};
use crate::cli::console::Result;
use crate::cli::job::Job;

/// All that was drawn for one exposure.
pub struct Drawn<'a> {
    pub exposure: &'a Exposure,
    pub frame: Frame,
    pub buffers: Option<Buffers>,
    /// A picture whose alpha is the coverage.
    pub mask: Option<Frame>,
}

/// Writes all the outputs. `picture` draws the picture itself, so that a caller can watch it.
pub fn shoot(
    job: &Job,
    outputs: &Outputs,
    renderer: &mut Renderer,
    mut picture: impl FnMut(&mut Renderer, &Settings) -> Result<Frame> + Send,
) -> Result<Written> {
    let mut writer = Writer::new(outputs);
    let mut waiting: Option<Drawn<'_>> = None;
    for exposure in &outputs.exposures {
        let draw = || -> Result<Drawn<'_>> {
            let settings = job.description.settings(exposure.shot)?;
            let frame = picture(renderer, &settings)?;
            let buffers = outputs.wants_buffers().then(|| renderer.buffers(&job.scene, &settings));
            let wants_mask = outputs.options.mask.is_some();
            let mask = wants_mask.then(|| renderer.render(&job.scene, &coverage(settings)));
            Ok(Drawn { exposure, frame, buffers: buffers.transpose()?, mask: mask.transpose()? })
        };
        let (drawn, written) =
            rayon::join(draw, || waiting.iter().try_for_each(|drawn| writer.write(drawn)));
        written?;
        if let Some(done) = waiting.replace(drawn?) {
            renderer.recycle(done.frame);
        }
    }
    if let Some(last) = waiting {
        writer.write(&last)?;
        renderer.recycle(last.frame);
    }
    writer.finish()
}

/// The same picture with nothing but the model in its alpha.
fn coverage(settings: Settings) -> Settings {
    settings.background(Color::TRANSPARENT).shading(Shading::Unlit).ground(false)
}
