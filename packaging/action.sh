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
messages=$RUNNER_TEMP/dllcompat-messages.txt
"$program" "${arguments[@]}" 2>"$messages" || status=$?
cat "$messages" >&2
[ ! -f "$summary" ] || cat "$summary" >>"$GITHUB_STEP_SUMMARY"

# A job that could not be done may leave no report, and its cause would show in the log alone.
if [ "$status" -gt 1 ]; then
    cause=$(sed -n '/^error: /{s/^error: //p;q;}' "$messages" | tr -d '\r')
    cause=${cause:-the program ended with status $status}
    echo "::error title=dllcompat could not compare::${cause//%/%25}"
    [ -f "$summary" ] || printf '## ⚠️ dllcompat could not compare\n\n    %s\n' "$cause" >>"$GITHUB_STEP_SUMMARY"
fi
exit "$status"
