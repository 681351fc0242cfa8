// The compiler only warns that the member is protected, and the runtime refuses the whole class.
// expect: binary
// about: Button
//// old
namespace Lib;
public sealed class Button { }
//// new
namespace Lib;
public sealed class Button { protected abstract event System.Action Clicked; }
//// app
Console.WriteLine(new Lib.Button());
