- id: fpscan
  name: fpscan
  description: Finds where floating-point arithmetic goes wrong. Needs `cargo fpscan` installed.
  entry: cargo fpscan --quiet
  args: [--workspace, -D, warnings]
  language: system
  files: (\.rs|Cargo\.toml)$
  pass_filenames: false
