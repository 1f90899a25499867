//! Puts a bitstream on the board, with whatever goes in its flash.

use std::fs;
use std::io::{self, Read, Write};

use regex::Regex;

use super::{Error, Flow};
use crate::project::{LOADER_FAILURE, Step};

impl Flow<'_> {
    /// What the loader says goes to `screen` as it comes, and then to the log.
    pub fn load(&self, screen: &mut dyn Write) -> Result<(), Error> {
        self.recipe.loads().try_for_each(|step| self.run_loader(step, screen))
    }

    fn run_loader(&self, step: &Step, screen: &mut dyn Write) -> Result<(), Error> {
        let mut command = self.command(step)?;
        let failed = Error::io("run", command.get_program().as_ref());
        let run = move || -> io::Result<_> {
            let (mut reader, writer) = io::pipe()?;
            let mut loader = command.args(&step.arguments).stdout(writer.try_clone()?).stderr(writer).spawn()?;
            // The pipe ends only when no copy of its other end is left here.
            drop(command);
            let (mut said, mut buffer) = (Vec::new(), [0; 1024]);
            while let count @ 1.. = reader.read(&mut buffer)? {
                // A screen that has gone is no reason to stop in the middle of a flash.
                let _ = screen.write_all(&buffer[..count]);
                said.extend(&buffer[..count]);
            }
            Ok((loader.wait()?, String::from_utf8_lossy(&said).into_owned()))
        };
        let (status, said) = run().map_err(failed)?;
        fs::write(self.path(step.log), &said).map_err(Error::io("write", &self.path(step.log)))?;
        if !status.success() {
            return Err(self.failure(step, &said));
        }
        // After a failed write, a bad checksum or an FPGA that did not start, its status is still zero.
        let is_failure = |line: &&str| Regex::new(LOADER_FAILURE).is_ok_and(|failure| failure.is_match(line));
        said.split(['\r', '\n']).find(is_failure).map_or(Ok(()), |line| Err(Error::LoadFailed { line: line.into() }))
    }
}
