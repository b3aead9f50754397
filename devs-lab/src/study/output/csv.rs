//! Results as CSV.

use crate::study::{Estimate, Results};
use crate::text::inert;

const COLUMNS: [&str; 5] = ["metric", "mean", "ci_low", "ci_high", "n"];
const DIFFERENCE_COLUMNS: [&str; 4] =
    ["difference", "difference_ci_low", "difference_ci_high", "difference_n"];

impl Results {
    /// The results as CSV: a row for each scenario and metric, with a column for each parameter
    /// and then `metric`, `mean`, `ci_low`, `ci_high` and `n`. No data is an empty cell.
    ///
    /// A study with a period has the last columns `from` and `to`, and more rows, one for each
    /// period and metric.
    pub fn to_csv(&self) -> String {
        let compared = self.design.settings.baseline.is_some();
        let mut columns = COLUMNS.to_vec();
        if compared {
            columns.extend(DIFFERENCE_COLUMNS);
        }
        if self.design.settings.period.is_some() {
            columns.extend(["from", "to"]);
        }
        let params = self.design.params.declared().iter().map(|param| match &*param.name {
            name if columns.contains(&name) => format!("param_{name}"),
            name => inert(name).into_owned(),
        });
        let mut rows: Vec<Vec<String>> =
            vec![params.chain(columns.iter().map(|&column| column.to_owned())).collect()];

        for (index, scenario) in self.scenarios().iter().enumerate() {
            let start = |name, estimate| -> Vec<_> {
                let texts = scenario.params().map(|(_, value)| value).chain([name]);
                texts.map(|text| inert(text).into_owned()).chain(cells(estimate)).collect()
            };
            for name in self.metric_names() {
                let mut row = start(name, scenario.metric(name));
                if let Some(baseline) = self.baseline_of(index) {
                    row.extend(cells(scenario.difference(baseline, name)));
                }
                row.resize(rows[0].len(), String::new());
                rows.push(row);
            }
            for period in self.periods_of(scenario) {
                for (name, estimate) in period.metrics {
                    let mut row = start(name, estimate);
                    row.resize(rows[0].len() - 2, String::new());
                    row.extend([period.from, period.to].map(|time| format!("{time:?}")));
                    rows.push(row);
                }
            }
        }

        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in rows {
            writer.write_record(row).expect("the rows are equally long, and go to memory");
        }
        let bytes = writer.into_inner().expect("the rows go to memory");
        String::from_utf8(bytes).expect("every cell is a string")
    }
}

fn cells(estimate: Option<Estimate>) -> [String; 4] {
    let number = |value: Option<f64>| value.map(|value| format!("{value:?}")).unwrap_or_default();
    let (low, high) = estimate.and_then(|estimate| estimate.interval()).unzip();
    let n = estimate.map_or(0, |estimate| estimate.n());
    [number(estimate.map(|estimate| estimate.mean())), number(low), number(high), n.to_string()]
}
