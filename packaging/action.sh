#!/usr/bin/env bash
# The one step of action.yml: annotations on standard output, and the report in the job summary.
set -euo pipefail

program=$DLLCOMPAT_PROGRAM
if [ -z "$program" ]; then
    cargo install --quiet --locked --path "$GITHUB_ACTION_PATH" --root "$RUNNER_TEMP/dllcompat"
    program=$RUNNER_TEMP/dllcompat/bin/dllcompat
fi

summary=$RUNNER_TEMP/dllcompat-summary.md
arguments=(diff --format github --output "markdown=$summary")
while IFS= read -r line; do
    line=${line%$'\r'}
    [ -z "$line" ] || arguments+=("$line")
done <<<"$DLLCOMPAT_ARGUMENTS"
arguments+=(-- "$DLLCOMPAT_OLD")
[ -z "$DLLCOMPAT_NEW" ] || arguments+=("$DLLCOMPAT_NEW")

rm -f "$summary"
status=0
"$program" "${arguments[@]}" || status=$?
[ ! -f "$summary" ] || cat "$summary" >>"$GITHUB_STEP_SUMMARY"
exit "$status"
