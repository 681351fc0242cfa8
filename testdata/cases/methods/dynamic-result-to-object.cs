// The signature is the same, but the compiler no longer defers member look-up to run time.
// expect: source
// about: Script.Eval
//// old
namespace Lib;
public class Script { public dynamic Eval() => "text"; }
//// new
namespace Lib;
public class Script { public object Eval() => "text"; }
//// app
Console.WriteLine(new Lib.Script().Eval().Length);
