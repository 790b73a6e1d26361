#!/bin/sh
# RunUAT.sh, as far as BuildCookRun goes. $PLAY is a script for what happens after the cook has begun.
echo "Starting AutomationTool..."
leave() { echo "AutomationTool exiting with ExitCode=$1"; exit "$1"; }
[ "$1" = BuildCookRun ] || leave 1
for argument; do
  case $argument in
    -project=*) project=${argument#*=} ;;
    -archivedirectory=*) archive=${argument#*=} ;;
    -platform=*) platform=${argument#*=} ;;
    -archive) archives=yes ;;
  esac
  echo "Argument: $argument"
done
case $project in /*.uproject) [ -f "$project" ] || leave 1 ;; *) leave 1 ;; esac
mkdir -p "$UE_LocalDataCachePath" && echo shader > "$UE_LocalDataCachePath/compiled"
eval "$PLAY"
[ -z "$archives" ] || { mkdir -p "$archive/$platform" && echo game > "$archive/$platform/Game.sh"; }
echo "BUILD SUCCESSFUL"
leave 0
