#!/bin/sh
# runok points core.hooksPath at copies of this script, so that a repository's hook
# runs with the rights of a build, and not with git's keys.
name=${0##*/}
settings=${GIT_CONFIG_PARAMETERS%%"$RUNOK_GIT_SETTING"*}${GIT_CONFIG_PARAMETERS#*"$RUNOK_GIT_SETTING"}
settings=${settings# }
hook=$(GIT_CONFIG_PARAMETERS=$settings git rev-parse --git-path "hooks/$name" 2>/dev/null) || exit 0
[ -f "$hook" ] && [ -x "$hook" ] || exit 0

# Git LFS needs the keys. Its own hook is known by its shape, and never run from the file.
{ read -r _; read -r check; read -r call; read -r more; } <"$hook"
case $check in
"command -v git-lfs "*) [ "$call" = "git lfs $name \"\$@\"" ] && [ -z "$more" ] && exec git lfs "$name" "$@" ;;
esac

case $hook in /*) ;; *) hook=$PWD/$hook ;; esac
GIT_CONFIG_PARAMETERS=$settings
[ -n "$settings" ] || unset GIT_CONFIG_PARAMETERS
exec "$RUNOK_GIT_RUNNER" --runok-git-hook "$hook" "$@"
