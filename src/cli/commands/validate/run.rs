//! The main loop of `validate`: passes each record to the report, the record files and the summary.

use std::ops::ControlFlow::{self, Break, Continue};

use super::plan::{Fault, LeftOut, Plan};
use super::record_files::RecordFiles;
use super::report::Report;
use super::report_file::ReportFile;
use super::summary::Tally;
use crate::Schema;
use crate::cli::console::Console;
use crate::cli::error::{Exit, Result};
use crate::cli::input::Input;
use crate::cli::progress::{ByteCounter, Progress};
use crate::ingest::{Event, Ingest, Record, Stream, StreamError};

/// A stream that never has to wait is interrupted after this many bytes, to see to the progress bar
/// and to closed pipes.
const STRIDE: u64 = 1 << 20;

pub struct Run<'c> {
    console: &'c Console,
    report: Option<Report>,
    report_file: Option<ReportFile>,
    files: RecordFiles,
    progress: Option<Progress>,
    fail_fast: bool,
    counter: ByteCounter,
    tally: Tally,
    has_unread_input: bool,
}

/// Why a run ends before its inputs do.
enum Halt {
    FirstReject,
    /// Nobody reads the output any more.
    ClosedPipe,
}

impl<'c> Run<'c> {
    pub fn new(
        console: &'c Console,
        report: Option<Report>,
        report_file: Option<ReportFile>,
        files: RecordFiles,
        progress: Option<Progress>,
        fail_fast: bool,
        left_out: LeftOut,
    ) -> Self {
        let (counter, tally) = (ByteCounter::default(), Tally::new(left_out));
        Self {
            console,
            report,
            report_file,
            files,
            progress,
            fail_fast,
            counter,
            tally,
            has_unread_input: false,
        }
    }

    /// An input that cannot be read is reported and passed over. An output that cannot be written ends
    /// the run. However it ends, archives and the report get their ends.
    pub fn execute(mut self, plan: &Plan, ingest: &Ingest) -> Result<Exit> {
        let end = self.report_plan(plan).and_then(|()| self.check_all(plan, ingest));
        let has_reader = !self.has_no_reader();
        if self.has_unread_input || !matches!(end, Ok(Continue(()))) {
            self.mark_incomplete();
        }
        let summed_up = self.report_file.as_mut().map_or(Ok(()), ReportFile::write);
        let end = match (end, self.files.finish().and(summed_up)) {
            (Err(error), _) | (_, Err(error)) => Err(Fault::from(error)),
            (Ok(end), Ok(())) => Ok(end),
        };
        let is_complete = end.is_ok() && self.exit() != Exit::Failed;
        let reported = self.report.as_mut().map_or(Ok(()), |report| {
            end.as_ref().err().map_or(Ok(()), |fault| report.write_fault(fault))?;
            report.finish(is_complete)
        });
        let end = end.map_err(|fault| fault.error)?;
        reported?;
        match end {
            Break(Halt::ClosedPipe) => return Ok(self.exit_on_closed_pipe()),
            Break(Halt::FirstReject) => self.tally.stop_early(),
            Continue(()) => {}
        }
        if has_reader && !plan.inputs.is_empty() {
            self.console.inform(&self.tally.to_string());
        }
        Ok(self.exit())
    }

    fn report_plan(&mut self, plan: &Plan) -> Result<()> {
        for warnings in plan.schemas.iter().map(Schema::warnings) {
            self.console.warn(warnings);
            self.report_of_warnings().map_or(Ok(()), |report| report.warn_of_schema(warnings))?;
        }
        plan.faults.iter().try_for_each(|fault| self.report_fault(fault))
    }

    fn check_all(&mut self, plan: &Plan, ingest: &Ingest) -> Result<ControlFlow<Halt>> {
        for (input, schema) in plan.checks() {
            if let Break(halt) = self.check(input, schema, ingest)? {
                return Ok(Break(halt));
            }
        }
        Ok(Continue(()))
    }

    fn check(
        &mut self,
        input: &Input,
        schema: &Schema,
        ingest: &Ingest,
    ) -> Result<ControlFlow<Halt>> {
        if self.has_no_reader() {
            return Ok(Break(Halt::ClosedPipe));
        }
        self.console.announce(input);
        let mut stream = match input.open(&ingest.with_schema(schema), &self.counter) {
            Ok(stream) => stream,
            Err(error) => return self.report_fault(&Fault::of_input(input, error)).map(Continue),
        };
        self.report.iter_mut().for_each(|report| report.start_input(schema));
        let end = self.drain(input, &mut stream);
        self.hide_progress();
        let end = end?;
        self.flush()?;
        self.tally.add_input(stream.summary());
        if matches!(end, Continue(Some(_))) {
            self.mark_incomplete();
        }
        match end.map_continue(|error| self.console.end_of_input(input, &stream, error)) {
            Continue(Err(error)) => self.report_fault(&Fault::of_input(input, error)).map(Continue),
            end => Ok(end.map_continue(drop)),
        }
    }

    /// Goes through `stream` to its end, which may be an error, or to a reason to halt.
    fn drain(
        &mut self,
        input: &Input,
        stream: &mut Stream<'_>,
    ) -> Result<ControlFlow<Halt, Option<StreamError>>> {
        let needs_valid =
            self.reports_valid_records() || self.files.keeps_valid() || self.report_file.is_some();
        let mut next_pause = STRIDE;
        loop {
            match stream.next_event() {
                Ok(Some(Event::Record(record))) => {
                    if !record.warnings().is_empty() {
                        self.warn_of_record(input, record)?;
                    }
                    let is_valid = record.is_valid();
                    if needs_valid || !is_valid {
                        self.take(input, record)?;
                    }
                    if !is_valid && self.fail_fast && !record.is_partial() {
                        return Ok(Break(Halt::FirstReject));
                    }
                    if record.offset() < next_pause {
                        continue;
                    }
                    next_pause = record.offset() + STRIDE;
                }
                Ok(Some(Event::Overflow { bytes, last })) => {
                    self.files.put_overflow(bytes, last && !input.is_binary())?;
                    if self.fail_fast && last {
                        return Ok(Break(Halt::FirstReject));
                    }
                }
                Ok(Some(_)) => self.flush()?,
                Ok(None) => return Ok(Continue(None)),
                Err(error) => return Ok(Continue(Some(error))),
            }
            if self.has_no_reader() {
                return Ok(Break(Halt::ClosedPipe));
            }
            if let Some(progress) = &mut self.progress {
                progress.update(self.counter.bytes(), || self.tally.so_far(stream.summary()));
            }
        }
    }

    fn reports_valid_records(&self) -> bool {
        self.report.as_ref().is_some_and(Report::covers_valid_records)
    }

    fn take(&mut self, input: &Input, record: Record<'_>) -> Result<()> {
        self.files.put(record, input.framing())?;
        if let Some(file) = &mut self.report_file {
            file.add(input, record);
        }
        if record.is_valid() && !self.reports_valid_records() {
            return Ok(());
        }
        if let Some(rejection) = record.rejection().filter(|_| !self.console.is_quiet()) {
            self.tally.add_errors(rejection);
        }
        if self.report.as_ref().is_some_and(Report::is_on_terminal) {
            self.hide_progress();
        }
        self.report.as_mut().map_or(Ok(()), |report| report.write(input, record))
    }

    #[cold]
    fn warn_of_record(&mut self, input: &Input, record: Record<'_>) -> Result<()> {
        self.console.warn_of_record(input, record, || self.hide_progress());
        self.report_of_warnings().map_or(Ok(()), |report| report.warn_of_record(input, record))
    }

    fn report_of_warnings(&mut self) -> Option<&mut Report> {
        self.report.as_mut().filter(|_| !self.console.is_quiet())
    }

    fn report_fault(&mut self, fault: &Fault) -> Result<()> {
        self.console.report(&fault.error);
        self.has_unread_input = true;
        self.report.as_mut().map_or(Ok(()), |report| report.write_fault(fault))
    }

    fn mark_incomplete(&mut self) {
        self.report_file.iter_mut().for_each(ReportFile::mark_incomplete);
    }

    fn hide_progress(&mut self) {
        self.progress.iter_mut().for_each(Progress::hide);
    }

    fn flush(&mut self) -> Result<()> {
        self.files.flush()?;
        self.report.as_mut().map_or(Ok(()), Report::flush)
    }

    /// Whether a pipe has closed, and no file is left that would miss records if the run ended.
    fn has_no_reader(&self) -> bool {
        let has_closed =
            self.files.has_closed() || self.report.as_ref().is_some_and(Report::is_closed);
        has_closed && !self.files.is_open() && self.report_file.is_none()
    }

    /// Success would vouch for records that were never checked.
    fn exit_on_closed_pipe(&self) -> Exit {
        if self.exit() == Exit::Rejected { Exit::Rejected } else { Exit::Failed }
    }

    fn exit(&self) -> Exit {
        if self.has_unread_input || self.files.has_closed() {
            Exit::Failed
        } else if self.tally.has_rejects() {
            Exit::Rejected
        } else {
            Exit::Success
        }
    }
}
