name: bugsleft
description: Fail a change that adds too many predicted defects, and show where they are.
branding:
  icon: shield
  color: green

inputs:
  path:
    description: The project's folder, from the top of the repository.
    default: .
  base:
    description: The revision to compare with. By default, the target of the pull request, or the commit before the push.
    default: ""
  args:
    description: Further flags for `bugsleft check`, separated by spaces.
    default: ""
  upload-sarif:
    description: Whether to send the findings to code scanning. That needs the permission `security-events`.
    default: "true"

outputs:
  exit-code:
    description: 0 if the limits hold, 1 if one is broken, 2 for a file that cannot be read or other bad input.
    value: ${{ steps.check.outputs.exit-code }}
  sarif-file:
    description: The findings as SARIF.
    value: ${{ steps.check.outputs.sarif-file }}

runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v6
      with:
        python-version: "3.13"
        update-environment: false # later steps of the job keep their own Python

    - id: install
      name: Install bugsleft
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        "$PYTHON" -m venv "$RUNNER_TEMP/bugsleft"
        bin="$RUNNER_TEMP/bugsleft/bin"
        [ -d "$bin" ] || bin="$RUNNER_TEMP/bugsleft/Scripts"
        "$bin/python" -m pip install --quiet "$GITHUB_ACTION_PATH"
        echo "program=$bin/bugsleft" >> "$GITHUB_OUTPUT"

    - name: Restore the cache
      uses: actions/cache/restore@v4
      with:
        path: ${{ inputs.path }}/.bugsleft_cache
        key: bugsleft-${{ runner.os }}-${{ inputs.path }}-${{ github.sha }}
        restore-keys: bugsleft-${{ runner.os }}-${{ inputs.path }}-

    - id: check
      name: Check the change
      shell: bash
      working-directory: ${{ inputs.path }}
      env:
        BUGSLEFT: ${{ steps.install.outputs.program }}
        BASE: ${{ inputs.base || github.event.merge_group.base_sha }}
        TARGET: ${{ github.base_ref }}
        BEFORE: ${{ github.event.before }}
        ARGS: ${{ inputs.args }}
      run: |
        read -r -d '' -a flags <<< "$ARGS" || true
        base="${BASE:-${TARGET:+origin/$TARGET}}"
        # After a forced push, or the first push of a branch, the baseline takes the place of a base.
        if [ -z "$base" ] && git cat-file -e "$BEFORE^{commit}" 2> /dev/null; then base="$BEFORE"; fi
        [ -z "$base" ] || flags+=("--base=$base")

        # Each output is written, whatever the verdict. The last step fails the job.
        code=0 sarif="$RUNNER_TEMP/bugsleft.sarif"
        rm -f "$sarif"
        "$BUGSLEFT" check "${flags[@]}" --format github || code=$?
        "$BUGSLEFT" check "${flags[@]}" --format markdown >> "$GITHUB_STEP_SUMMARY" 2> /dev/null || true
        "$BUGSLEFT" check "${flags[@]}" --format sarif --output "$sarif" 2> /dev/null || true
        echo "exit-code=$code" >> "$GITHUB_OUTPUT"
        [ ! -s "$sarif" ] || echo "sarif-file=$sarif" >> "$GITHUB_OUTPUT"

    - name: Save the cache
      uses: actions/cache/save@v4
      with:
        path: ${{ inputs.path }}/.bugsleft_cache
        key: bugsleft-${{ runner.os }}-${{ inputs.path }}-${{ github.sha }}

    # A merge queue's branch may be gone by the time that the upload is processed.
    - name: Upload the findings
      if: inputs.upload-sarif == 'true' && steps.check.outputs.sarif-file && github.event_name != 'merge_group'
      uses: github/codeql-action/upload-sarif@v4
      continue-on-error: true # a private repository may have no code scanning
      with:
        sarif_file: ${{ steps.check.outputs.sarif-file }}
        category: bugsleft/${{ inputs.path }}

    - id: verdict
      name: Give the verdict
      shell: bash
      env:
        CODE: ${{ steps.check.outputs.exit-code }}
      run: exit "$CODE"
