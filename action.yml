name: FPScan
description: Finds where floating-point arithmetic in Rust goes wrong, and annotates the code.
inputs:
  args:
    description: The arguments of `cargo fpscan`, split at white space.
    default: --workspace -D warnings
  working-directory:
    description: The folder to run in.
    default: .
runs:
  using: composite
  steps:
    - id: key
      shell: bash
      run: '"$GITHUB_ACTION_PATH/scripts/action" key >>"$GITHUB_OUTPUT"'
    - id: cache
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/fpscan
        key: fpscan-${{ runner.os }}-${{ runner.arch }}-${{ steps.key.outputs.key }}
    - id: install
      if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: '"$GITHUB_ACTION_PATH/scripts/action" install'
    # It is saved before the check, since a job that fails would save nothing at its end.
    - if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/fpscan
        key: ${{ steps.cache.outputs.cache-primary-key }}
    - id: check
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        FPSCAN_ARGS: ${{ inputs.args }}
      run: '"$GITHUB_ACTION_PATH/scripts/action" check'
