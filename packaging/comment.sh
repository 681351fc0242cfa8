#!/usr/bin/env bash
# Puts a report into the pull request's one comment for this job and input. Needs curl and jq, as runners have them.
set -euo pipefail

number=$(jq -r '.pull_request.number // empty' "$GITHUB_EVENT_PATH")
[ -n "$number" ] || exit 0
issues=$GITHUB_API_URL/repos/$GITHUB_REPOSITORY/issues
marker="<!-- dllcompat $(printf '%s %s' "${GITHUB_JOB:-}" "$DLLCOMPAT_NEW" | cksum | cut -d' ' -f1) -->"

# The token comes through standard input, so that no list of processes shows it.
api() {
    printf 'Authorization: Bearer %s\n' "$DLLCOMPAT_TOKEN" |
        curl --fail --silent --show-error --max-time 60 --header @- --header 'Accept: application/vnd.github+json' "$@"
}

id=
for page in $(seq 30); do
    comments=$(api "$issues/$number/comments?per_page=100&page=$page")
    id=$(jq -r --arg marker "$marker" 'map(select(.body | startswith($marker)))[0].id // empty' <<<"$comments")
    if [ -n "$id" ] || [ "$(jq length <<<"$comments")" -lt 100 ]; then
        break
    fi
done

body=$RUNNER_TEMP/dllcompat-comment.json
jq --null-input --arg marker "$marker" --rawfile report "$1" '{body: ($marker + "\n" + $report)}' >"$body"
if [ -n "$id" ]; then
    api --request PATCH --data-binary "@$body" "$issues/comments/$id" >/dev/null
else
    api --request POST --data-binary "@$body" "$issues/$number/comments" >/dev/null
fi
