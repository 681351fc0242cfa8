// Runs the SDK's own ApiCompat tasks without MSBuild.
// usage: ApiCompat SDK OLD NEW   compares once
//        ApiCompat SDK           reads "OLD<tab>NEW<tab>REFERENCES<tab>opt-in or default" lines, and ends each answer with "done"
using System;
using System.Collections;
using System.IO;
using System.Linq;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;
using Microsoft.Build.Framework;
using Microsoft.DotNet.ApiCompat.Task;

static class ApiCompat
{
    static int Main(string[] args)
    {
        string sdk = args[0];
        string[] folders = [$"{sdk}/Sdks/Microsoft.NET.Sdk/tools/net{Environment.Version.Major}.0", $"{sdk}/Roslyn/bincore", sdk];
        AssemblyLoadContext.Default.Resolving += (context, name) =>
        {
            string file = folders.Select(folder => $"{folder}/{name.Name}.dll").FirstOrDefault(File.Exists);
            return file is null ? null : context.LoadFromAssemblyPath(file);
        };
        if (args.Length > 1)
        {
            return Compare(sdk, args[1], args[2], null, false) ? 0 : 1;
        }
        while (Console.ReadLine()?.Split('\t') is [var old, var @new, var references, var rules])
        {
            Compare(sdk, old, @new, [references], rules == "opt-in");
            Console.WriteLine("done");
        }
        return 0;
    }

    // The tasks' assemblies may be loaded only once the handler above is in place.
    [MethodImpl(MethodImplOptions.NoInlining)]
    static bool Compare(string sdk, string old, string @new, string[] references, bool withOptInRules)
    {
        if (old.EndsWith(".nupkg"))
        {
            return new ValidatePackageTask
            {
                BuildEngine = new Engine(),
                RoslynAssembliesPath = $"{sdk}/Roslyn/bincore",
                BaselinePackageTargetPath = old,
                PackageTargetPath = @new,
                RuntimeGraph = $"{sdk}/RuntimeIdentifierGraph.json",
            }.Execute();
        }
        return new ValidateAssembliesTask
        {
            BuildEngine = new Engine(),
            RoslynAssembliesPath = $"{sdk}/Roslyn/bincore",
            LeftAssemblies = [old],
            RightAssemblies = [@new],
            LeftAssembliesReferences = references,
            RightAssembliesReferences = references,
            EnableRuleAttributesMustMatch = withOptInRules,
            EnableRuleCannotChangeParameterName = withOptInRules,
        }.Execute();
    }

    sealed class Engine : IBuildEngine
    {
        public bool ContinueOnError => false;
        public int LineNumberOfTaskNode => 0;
        public int ColumnNumberOfTaskNode => 0;
        public string ProjectFileOfTaskNode => "";
        public bool BuildProjectFile(string file, string[] targets, IDictionary properties, IDictionary outputs) => false;
        public void LogCustomEvent(CustomBuildEventArgs e) { }
        public void LogMessageEvent(BuildMessageEventArgs e) { }
        public void LogWarningEvent(BuildWarningEventArgs e) => Console.WriteLine($"warning {e.Code}: {e.Message}");
        public void LogErrorEvent(BuildErrorEventArgs e) => Console.WriteLine($"error {e.Code}: {e.Message}");
    }
}
