//! One item for each page of the manual, whose Rust blocks then run as doctests.

macro_rules! pages {
    ($($(#[$only:meta])? $name:ident $path:literal,)*) => {$(
        #[cfg(doctest)]
        $(#[$only])?
        #[doc = include_str!(concat!("../../", $path))]
        struct $name;
    )*};
}

pages! {
    Readme "README.md",
    Architecture "docs/architecture.md",
    Cells "docs/cells.md",
    ChangingModels "docs/changing-models.md",
    Checking "docs/checking.md",
    #[cfg(feature = "serde")]
    Checkpoints "docs/checkpoints.md",
    Console "docs/console.md",
    Continuous "docs/continuous.md",
    Data "docs/data.md",
    Dsl "docs/dsl.md",
    Embedding "docs/embedding.md",
    Experiments "docs/experiments.md",
    Limits "docs/limits.md",
    LongStudies "docs/long-studies.md",
    ModelBase "docs/model-base.md",
    Parallel "docs/parallel.md",
    Performance "docs/performance.md",
    Porting "docs/porting.md",
    RealTime "docs/real-time.md",
    Semantics "docs/semantics.md",
    ServiceSystems "docs/service-systems.md",
    Traces "docs/traces.md",
    Tutorial "docs/tutorial.md",
}
