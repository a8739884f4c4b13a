- id: rms-fmt
  name: rms fmt
  description: Lays .rms files out in one style.
  entry: rms fmt
  language: python
  files: \.rms$
- id: rms-check
  name: rms check
  description: Checks every spec and its tables, without solving them.
  entry: rms check --all
  language: python
  always_run: true
  pass_filenames: false
