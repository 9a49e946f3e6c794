- id: tapeline
  name: tapeline validate
  description: Check the staged files against --schema, or each against the schema that it names
  entry: tapeline validate
  language: rust
  files: \.(jsonc?|jsonl|ndjson|ya?ml|toml)$
  # One process compiles each schema once.
  require_serial: true
- id: tapeline-repository
  name: tapeline validate .
  description: Check every file of the repository that names a schema
  entry: tapeline validate .
  language: rust
  pass_filenames: false
  # A change to a schema, in whatever notation, can break files that did not change.
  always_run: true
