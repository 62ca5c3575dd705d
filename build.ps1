#!/usr/bin/env pwsh
# Starts build.cake. Without arguments it lists the commands.
# There is no param block, so that PowerShell takes none of the program's options for its own.
$command = if ($args.Count -gt 0) { $args[0] } else { 'help' }
$rest = @($args | Select-Object -Skip 1)
$env:DOTNET_NOLOGO = '1'
$env:DOTNET_CLI_TELEMETRY_OPTOUT = '1'

function Invoke-InRoot([scriptblock] $action) {
    Push-Location $PSScriptRoot
    try { & $action } finally { Pop-Location }
    if ($LASTEXITCODE -ne 0) { exit $LASTEXITCODE }
}

function Invoke-Cake([string] $target, [string[]] $options = @()) {
    Invoke-InRoot { $restored = dotnet tool restore; if ($LASTEXITCODE -ne 0) { $restored } }
    Invoke-InRoot { dotnet cake build.cake "--target=$target" @options }
}

# Standard output belongs to the program that runs afterwards.
function Initialize-Program([string] $target) {
    Invoke-Cake $target | ForEach-Object { [Console]::Error.WriteLine($_) }
}

# Changes whenever `run` has to fetch or build again.
function Get-Fingerprint {
    $places = 'src', 'native-bindings', 'build', '.native' | ForEach-Object { Join-Path $PSScriptRoot $_ }
    $files = @(Get-ChildItem $PSScriptRoot -File) + @(Get-ChildItem $places -File -Recurse -ErrorAction Ignore)
    ($files | Where-Object { $_.FullName.Substring($PSScriptRoot.Length) -notmatch '[\\/](bin|obj)[\\/]' } |
        Where-Object { $_.Directory.FullName -ne $PSScriptRoot -or $_.Extension -in '.props', '.cake' } |
        ForEach-Object { "$($_.FullName) $($_.LastWriteTimeUtc.Ticks)" }) -join "`n"
}

switch ($command) {
    'run' {
        $program = Join-Path $PSScriptRoot 'src/ParamMg.Cli/bin/Release/net10.0/ParamMg.Cli.dll'
        $stamp = "$program.sources"
        if (-not (Test-Path $program) -or (Get-Content $stamp -Raw -ErrorAction Ignore) -cne (Get-Fingerprint)) {
            Initialize-Program 'build-cli'
            [IO.File]::WriteAllText($stamp, (Get-Fingerprint))
        }
        dotnet $program @rest
        exit $LASTEXITCODE
    }
    'bench' {
        Initialize-Program 'build-bench'
        Invoke-InRoot { dotnet bench/ParamMg.Bench/bin/Release/net10.0/ParamMg.Bench.dll @rest }
    }
    'paper' {
        Initialize-Program 'build-paper'
        Invoke-InRoot { dotnet bench/ParamMg.Paper/bin/Release/net10.0/ParamMg.Paper.dll @rest }
    }
    default { Invoke-Cake $command $rest }
}
