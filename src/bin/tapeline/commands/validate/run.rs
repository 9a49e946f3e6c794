//! Takes the records of each input to the report, the record files and the summary.

use tapeline::ingest::{Event, Ingest, Record, Stream, StreamError};

use super::report::Report;
use super::sorter::Sorter;
use super::summary::Tally;
use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::input::Input;
use crate::progress::{Meter, Progress};

pub struct Run<'c> {
    console: &'c Console,
    report: Option<Report>,
    sorter: Sorter,
    progress: Option<Progress>,
    fail_fast: bool,
    meter: Meter,
    tally: Tally,
    has_unread_input: bool,
}

/// Why no more is taken from an input.
enum End {
    /// It has no more to give.
    OfInput(Option<StreamError>),
    FirstReject,
    /// Nobody reads the output any more.
    ClosedPipe,
}

impl<'c> Run<'c> {
    pub fn new(
        console: &'c Console,
        report: Option<Report>,
        sorter: Sorter,
        progress: Option<Progress>,
        fail_fast: bool,
    ) -> Self {
        let (meter, tally) = (Meter::default(), Tally::new());
        Self { console, report, sorter, progress, fail_fast, meter, tally, has_unread_input: false }
    }

    /// An input that cannot be read is reported and passed over. An output that cannot be written ends
    /// the run.
    pub fn check_all(mut self, ingest: &Ingest, inputs: &[Input]) -> Result<Exit, Failure> {
        for input in inputs {
            let mut stream = match input.open(ingest, &self.meter) {
                Ok(stream) => stream,
                Err(failure) => {
                    self.pass_over(&failure);
                    continue;
                }
            };
            let end = self.drain(input, &mut stream);
            self.hide_progress();
            let end = end?;
            self.flush()?;
            self.tally.add_input(stream.summary());
            match end {
                _ if self.is_unheard() => return Ok(self.exit_unheard()),
                End::OfInput(error) => {
                    input
                        .close(&stream, error, self.console)
                        .unwrap_or_else(|failure| self.pass_over(&failure));
                }
                End::FirstReject | End::ClosedPipe => {
                    self.tally.stop_early();
                    break;
                }
            }
        }
        self.console.inform(&self.tally.to_string());
        Ok(self.exit())
    }

    fn drain(&mut self, input: &Input, stream: &mut Stream<'_>) -> Result<End, Failure> {
        let reports_valid = self.report.as_ref().is_some_and(Report::covers_valid_records);
        let needs_valid = reports_valid || self.sorter.keeps_valid();
        loop {
            match stream.next_event() {
                Ok(Some(Event::Record(record))) if record.is_valid() && !needs_valid => {}
                Ok(Some(Event::Record(record))) => {
                    self.sorter.put(record, input.framing())?;
                    if reports_valid || !record.is_valid() {
                        self.report(input, record)?;
                    }
                    if self.fail_fast && !record.is_valid() && !record.is_partial() {
                        return Ok(End::FirstReject);
                    }
                }
                Ok(Some(Event::Overflow { bytes, last })) => {
                    self.sorter.put_overflow(bytes, last)?;
                    if self.fail_fast && last {
                        return Ok(End::FirstReject);
                    }
                }
                Ok(Some(_)) => {
                    self.flush()?;
                    if self.is_unheard() {
                        return Ok(End::ClosedPipe);
                    }
                    if let Some(progress) = &mut self.progress {
                        progress.update(self.meter.bytes(), || self.tally.so_far(stream.summary()));
                    }
                }
                Ok(None) => return Ok(End::OfInput(None)),
                Err(error) => return Ok(End::OfInput(Some(error))),
            }
        }
    }

    fn report(&mut self, input: &Input, record: Record<'_>) -> Result<(), Failure> {
        if let Some(rejection) = record.rejection().filter(|_| !self.console.is_quiet()) {
            self.tally.add_errors(rejection);
        }
        if self.report.as_ref().is_some_and(Report::is_on_terminal) {
            self.hide_progress();
        }
        self.report.as_mut().map_or(Ok(()), |report| report.write(input, record))
    }

    fn pass_over(&mut self, failure: &Failure) {
        self.console.fail(failure);
        self.has_unread_input = true;
    }

    fn hide_progress(&mut self) {
        self.progress.iter_mut().for_each(Progress::hide);
    }

    fn flush(&mut self) -> Result<(), Failure> {
        self.sorter.flush()?;
        self.report.as_mut().map_or(Ok(()), Report::flush)
    }

    /// Whether a pipe has closed, and no record file is left that would miss records if the run ended.
    fn is_unheard(&self) -> bool {
        let has_closed =
            self.sorter.has_closed() || self.report.as_ref().is_some_and(Report::is_closed);
        has_closed && !self.sorter.is_open()
    }

    /// Success would vouch for records that were never checked.
    fn exit_unheard(&self) -> Exit {
        if self.exit() == Exit::Rejected { Exit::Rejected } else { Exit::Failed }
    }

    fn exit(&self) -> Exit {
        if self.has_unread_input || self.sorter.has_closed() {
            Exit::Failed
        } else if self.tally.has_rejects() {
            Exit::Rejected
        } else {
            Exit::Success
        }
    }
}
