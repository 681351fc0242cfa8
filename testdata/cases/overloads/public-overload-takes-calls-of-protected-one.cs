// Only a subclass could call the old method, and its calls now go to the new one.
// expect: rebind
// about: Widget.Refresh
//// old
namespace Lib;
public class Widget { protected string Refresh(bool all = false) => "partly"; }
//// new
namespace Lib;
public class Widget { protected string Refresh(bool all = false) => "partly"; public string Refresh() => "wholly"; }
//// app
Console.WriteLine(new Clock().Tick());
class Clock : Lib.Widget { public string Tick() => Refresh(); }
