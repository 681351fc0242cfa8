// Compiles small files against two versions of some libraries. One JSON request a line:
// {"old": [path], "new": [path], "files": [source]}. It answers with each file's errors and meaning in both.
using System;
using System.Collections.Generic;
using System.Linq;
using System.IO;
using System.Text.Json;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

static class Witness
{
    static readonly CSharpCompilationOptions Options = new(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true, concurrentBuild: false);
    static readonly Dictionary<(string, DateTime), MetadataReference> Known = [];

    static void Main()
    {
        for (string line; (line = Console.ReadLine()) != null;)
        {
            JsonElement request = JsonDocument.Parse(line).RootElement;
            CSharpCompilation old = Against(request.GetProperty("old")), @new = Against(request.GetProperty("new"));
            var trees = request.GetProperty("files").EnumerateArray().Select(text => CSharpSyntaxTree.ParseText(text.GetString()));
            Console.WriteLine(JsonSerializer.Serialize(trees.Select(tree => new { old = Compile(old, tree), @new = Compile(@new, tree) })));
        }
    }

    static CSharpCompilation Against(JsonElement paths) =>
        CSharpCompilation.Create("Witness", [], paths.EnumerateArray().Select(path => Reference(path.GetString())), Options);

    static MetadataReference Reference(string path)
    {
        var key = (path, File.GetLastWriteTimeUtc(path));
        if (!Known.ContainsKey(key)) Known[key] = MetadataReference.CreateFromImage(File.ReadAllBytes(path));
        return Known[key];
    }

    static object Compile(CSharpCompilation empty, SyntaxTree tree)
    {
        CSharpCompilation compilation = empty.AddSyntaxTrees(tree);
        // An experiment's diagnostic is a warning that is raised to an error until the caller opts in.
        var errors = compilation.GetDiagnostics().Where(it => it.DefaultSeverity == DiagnosticSeverity.Error);
        SemanticModel model = compilation.GetSemanticModel(tree);
        var bodies = tree.GetRoot().DescendantNodes().OfType<BaseMethodDeclarationSyntax>().Select(method => model.GetOperation(method));
        return new
        {
            errors = errors.Select(error => $"{error.Id}: {error.GetMessage()}").ToList(),
            meaning = bodies.SelectMany(body => body.DescendantsAndSelf()).Select(Meaning).Where(text => text != null).ToList(),
        };
    }

    // Which member each expression uses, and which parameter each argument reaches.
    static string Meaning(IOperation operation) => operation switch
    {
        IInvocationOperation call => Id(call.TargetMethod),
        IObjectCreationOperation creation => Id(creation.Constructor) + (creation.Constructor?.IsImplicitlyDeclared == true ? " zeroed" : ""),
        IMemberReferenceOperation reference => Id(reference.Member),
        IBinaryOperation binary => Id(binary.OperatorMethod),
        IUnaryOperation unary => Id(unary.OperatorMethod),
        ICompoundAssignmentOperation compound => Id(compound.OperatorMethod),
        IIncrementOrDecrementOperation step => Id(step.OperatorMethod),
        IConversionOperation conversion => Id(conversion.OperatorMethod),
        IDeconstructionAssignmentOperation { Syntax: AssignmentExpressionSyntax assignment } =>
            Id(operation.SemanticModel.GetDeconstructionInfo(assignment).Method),
        IArgumentOperation { ArgumentKind: not ArgumentKind.DefaultValue, Parameter: { } parameter } argument =>
            $"{argument.Value.Syntax} as {parameter.Ordinal} {parameter.Name}",
        _ => null,
    };

    static string Id(ISymbol symbol) => symbol?.OriginalDefinition.GetDocumentationCommentId();
}
