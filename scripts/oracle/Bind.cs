// Bind FRAMEWORK LIBRARY SOURCE: for each expression statement in SOURCE, a line with the method that it calls, or "-".
using System;
using System.IO;
using System.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

static class Bind
{
    static void Main(string[] arguments)
    {
        var libraries = Directory.GetFiles(arguments[0], "*.dll").Concat(new[] { arguments[1] });
        var tree = CSharpSyntaxTree.ParseText(File.ReadAllText(arguments[2]));
        var compilation = CSharpCompilation.Create("Calls", new[] { tree }, libraries.Select(it => MetadataReference.CreateFromFile(it)));
        using (var output = new StreamWriter(Console.OpenStandardOutput()))
            foreach (var caller in tree.GetRoot().DescendantNodes().OfType<ClassDeclarationSyntax>())
            {
                // A model keeps all that it has bound, which for the whole file is many gigabytes.
                var model = compilation.GetSemanticModel(tree);
                foreach (var statement in caller.DescendantNodes().OfType<ExpressionStatementSyntax>())
                {
                    var method = model.GetSymbolInfo(statement.Expression).Symbol as IMethodSymbol;
                    output.WriteLine(method == null ? "-" : (method.ReducedFrom ?? method).OriginalDefinition.GetDocumentationCommentId());
                }
            }
    }
}
