using System.CommandLine;

return new RootCommand("Solves linear systems that depend on parameters.").Parse(args).Invoke();
