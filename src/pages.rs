//! The README and every page of the manual, so that `cargo test` runs their Rust examples.

/// An item for each page, which names its doctests.
macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {
        $(
            #[doc = include_str!($path)]
            #[allow(rustdoc::invalid_codeblock_attributes, reason = "`file=` is for the CLI's test")]
            mod $name {}
        )*
    };
}

pages! {
    architecture: "../docs/architecture.md",
    benchmarks: "../docs/benchmarks.md",
    binary: "../docs/binary.md",
    bytecode: "../docs/bytecode.md",
    cell: "../docs/notations/cell.md",
    cli: "../docs/cli.md",
    contracts: "../docs/contracts.md",
    errors: "../docs/errors.md",
    export: "../docs/export.md",
    extending: "../docs/extending.md",
    forms: "../docs/forms.md",
    generate: "../docs/generate.md",
    ingestion: "../docs/ingestion.md",
    json_schema: "../docs/notations/json-schema.md",
    json_type: "../docs/notations/json-type.md",
    jtd: "../docs/notations/jtd.md",
    limits: "../docs/limits.md",
    narrow: "../docs/narrow.md",
    normalize: "../docs/normalize.md",
    openapi: "../docs/notations/openapi.md",
    patterns_and_formats: "../docs/patterns-and-formats.md",
    performance: "../docs/performance.md",
    python: "../docs/python.md",
    python_files: "../docs/python-files.md",
    readme: "../README.md",
    repositories: "../docs/repositories.md",
    service: "../docs/service.md",
    typebox: "../docs/notations/typebox.md",
    typescript: "../docs/notations/typescript.md",
    ui_schema: "../docs/notations/ui-schema.md",
    ujsx: "../docs/ujsx.md",
    x_type: "../docs/notations/x-type.md",
}
