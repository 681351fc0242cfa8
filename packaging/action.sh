#!/usr/bin/env bash
# The one step of action.yml: annotations on standard output, and the report in the job summary.
set -euo pipefail

# A project's build runs its own code, which has no need of the token.
token=$DLLCOMPAT_TOKEN
unset DLLCOMPAT_TOKEN

# The commit at which the pull request left its base. A runner's clone has one commit, and no other branch.
if [ -z "$DLLCOMPAT_OLD" ]; then
    if [ -z "${GITHUB_BASE_REF:-}" ] || [ -z "$DLLCOMPAT_NEW" ]; then
        echo "::error title=dllcompat could not compare::Without the input old, this needs a pull request and the input new."
        exit 2
    fi
    depth=
    [ "$(git rev-parse --is-shallow-repository)" = false ] || depth=--unshallow
    git fetch --quiet --tags $depth origin "+refs/heads/$GITHUB_BASE_REF:refs/remotes/origin/$GITHUB_BASE_REF" || true
    DLLCOMPAT_OLD=git:origin/$GITHUB_BASE_REF...
fi

program=$DLLCOMPAT_PROGRAM
if [ -z "$program" ]; then
    bash "$GITHUB_ACTION_PATH/packaging/install.sh" "$RUNNER_TEMP/dllcompat"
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

# A job that could not be done may leave no report, and its cause would show in the log alone.
if [ "$status" -gt 1 ]; then
    cause=$(sed -n '/^error: /{s/^error: //p;q;}' "$messages" | tr -d '\r')
    cause=${cause:-the program ended with status $status}
    echo "::error title=dllcompat could not compare::${cause//%/%25}"
    [ -f "$summary" ] || printf '## ⚠️ dllcompat could not compare\n\n    %s\n' "$cause" >"$summary"
fi
[ ! -f "$summary" ] || cat "$summary" >>"$GITHUB_STEP_SUMMARY"

# A pull request from a fork has a token that cannot write, and that is no verdict.
if [ "$DLLCOMPAT_COMMENT" = true ] && [ -f "$summary" ]; then
    DLLCOMPAT_TOKEN=$token bash "$GITHUB_ACTION_PATH/packaging/comment.sh" "$summary" ||
        echo "::warning title=dllcompat could not comment::The job needs the permission pull-requests: write."
fi
exit "$status"
