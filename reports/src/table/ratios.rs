//! `ratios.csv`: each ratio of the workloads' tables, with its interval, as numbers.

use crate::aggregate::Workload;
use crate::statistics::CONFIDENCE;
use crate::{ReportError, frame};

pub(crate) fn ratios_csv(workloads: &[Workload]) -> Result<Vec<u8>, ReportError> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let names = "suite workload data over_engine over_rewriting under_engine under_rewriting ratio low high";
    writer.write_record(names.split(' '))?;
    for workload in workloads {
        let (original, base) = (workload.original(), workload.base_engine().unwrap_or_default());
        for (data, own @ (engine, rewriting)) in
            workload.ours(|run| (&*run.data, (&*run.engine, &*run.rewriting)))
        {
            for (over, under) in [((engine, original), own), (own, (base, rewriting))] {
                let Some(ratio) = (over != under).then(|| workload.ratio(data, over, under)).flatten() else {
                    continue;
                };
                let (low, high) = ratio.interval(CONFIDENCE).unzip();
                let labels =
                    [&workload.first.suite, &workload.first.workload, data, over.0, over.1, under.0, under.1];
                let numbers = [Some(ratio.value), low, high]
                    .map(|number| number.map(|number| format!("{number:.4}")).unwrap_or_default());
                writer.write_record(labels.map(frame::as_text).into_iter().chain(numbers))?;
            }
        }
    }
    writer.into_inner().map_err(|error| ReportError::Render(error.to_string()))
}
