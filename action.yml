name: dllcompat
description: Fails the job if a .NET library breaks callers that are already compiled
inputs:
  old:
    description: The version that callers were compiled against, such as nuget:Acme@previous. Without it, a pull request's base.
    default: ""
  new:
    description: The new version, such as artifacts/Acme.*.nupkg or src/Acme. Without it, the package in `old` is checked against itself.
    default: ""
  arguments:
    description: More arguments for `dllcompat diff`, one a line
    default: ""
  program:
    description: The path of a dllcompat that is installed already. Without it, the action downloads its release, or builds one.
    default: ""
  comment:
    description: With true, one comment on the pull request is kept up to date. The job needs the permission pull-requests write.
    default: "false"
  token:
    description: The token for the comment
    default: ${{ github.token }}
runs:
  using: composite
  steps:
    # Inputs reach the script as variables, so that none can become a part of a command line.
    - shell: bash
      env:
        DLLCOMPAT_OLD: ${{ inputs.old }}
        DLLCOMPAT_NEW: ${{ inputs.new }}
        DLLCOMPAT_ARGUMENTS: ${{ inputs.arguments }}
        DLLCOMPAT_PROGRAM: ${{ inputs.program }}
        DLLCOMPAT_COMMENT: ${{ inputs.comment }}
        DLLCOMPAT_REPOSITORY: ${{ github.action_repository }}
        DLLCOMPAT_TOKEN: ${{ inputs.token }}
      run: bash "$GITHUB_ACTION_PATH/packaging/action.sh"
