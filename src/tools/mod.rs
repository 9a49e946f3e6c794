//! What a schema is good for beyond the verdict. The tools read the IR and run the VM; none does I/O.

pub(crate) mod export;
