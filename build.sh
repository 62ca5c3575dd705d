#!/usr/bin/env bash
# Starts build.cake. Without arguments it lists the commands.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd -P)
command=${1:-help}
[ $# -eq 0 ] || shift
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1

if ! command -v dotnet >/dev/null; then
    echo "build.sh: dotnet is not on the PATH. Install the .NET 10 SDK." >&2
    exit 1
fi

cake() (
    cd "$root"
    restored=$(dotnet tool restore) || { echo "$restored" >&2; exit 1; }
    dotnet cake build.cake "$@"
)

# Standard input and output belong to the program that runs afterwards.
prepare() {
    cake --target="$1" </dev/null >&2
}

# Changes whenever `run` has to fetch or build again.
fingerprint() {
    echo "$root"
    (cd "$root" && find src native-bindings build ./*.props ./*.cake global.json .native/*/fetched.txt \
        -name bin -prune -o -name obj -prune -o -type f -exec cksum {} + 2>/dev/null || true) | sort | cksum
}

case $command in
    run)
        program=$root/src/ParamMg.Cli/bin/Release/net10.0/ParamMg.Cli.dll
        stamp=$program.fingerprint
        if [ ! -f "$program" ] || [ "$program" -nt "$stamp" ] || [ "$(fingerprint)" != "$(cat "$stamp")" ]; then
            prepare build-cli
            fingerprint >"$stamp"
        fi
        exec dotnet "$program" "$@" ;;
    bench)
        prepare build-bench
        cd "$root" && exec dotnet bench/ParamMg.Bench/bin/Release/net10.0/ParamMg.Bench.dll "$@" ;;
    paper)
        prepare build-paper
        cd "$root" && exec dotnet bench/ParamMg.Paper/bin/Release/net10.0/ParamMg.Paper.dll "$@" ;;
    -h | --help)
        cake --target=help ;;
    *)
        cake --target="$command" "$@" ;;
esac
