// A C# compiler that stays warm: one csc command line per input line, arguments separated by tabs.
// It answers each with the errors, one a line, then "ok" or "failed".
using System;
using System.Collections.Generic;
using System.IO;
using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

static class Compiler
{
    static readonly Dictionary<string, MetadataReference> Framework = new Dictionary<string, MetadataReference>();

    static void Main(string[] frameworkFolder)
    {
        foreach (string path in Directory.GetFiles(frameworkFolder[0], "*.dll"))
            Framework[path] = MetadataReference.CreateFromFile(path);

        for (string line; (line = Console.ReadLine()) != null;)
            Console.WriteLine(Compile(line.Split('\t')) ? "ok" : "failed");
    }

    static bool Compile(string[] arguments)
    {
        var command = CSharpCommandLineParser.Default.Parse(arguments, Environment.CurrentDirectory, null);
        var trees = new List<SyntaxTree>();
        foreach (var source in command.SourceFiles)
            trees.Add(CSharpSyntaxTree.ParseText(
                File.ReadAllText(source.Path), command.ParseOptions, Path.GetFileName(source.Path), Encoding.UTF8));

        var references = new List<MetadataReference>();
        if (Array.IndexOf(arguments, "-nostdlib") < 0)
            references.AddRange(Framework.Values);
        foreach (var reference in command.MetadataReferences)
            references.Add(MetadataReference.CreateFromFile(reference.Reference));

        var image = new MemoryStream();
        var result = CSharpCompilation
            .Create(command.CompilationName, trees, references, command.CompilationOptions)
            .Emit(image, options: command.EmitOptions);
        foreach (var diagnostic in result.Diagnostics)
            if (diagnostic.Severity == DiagnosticSeverity.Error)
                Console.WriteLine("{0}: line {1}: {2}",
                    diagnostic.Id, diagnostic.Location.GetLineSpan().StartLinePosition.Line + 1, diagnostic.GetMessage().Replace('\n', ' '));

        if (result.Success)
            File.WriteAllBytes(Path.Combine(command.OutputDirectory, command.OutputFileName), image.ToArray());
        return result.Success;
    }
}
