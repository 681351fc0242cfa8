// The value depends on the variable's static type.
// prints: 300 600 20 50
//// both
namespace Lib;
public class Printer { public virtual int Print(int dpi = 300) => dpi; }
public interface IPager { int Fetch(int size = 20); }
public class FiresOnOverride : Printer { public override int Print(int dpi = 600) => dpi; }
public class FiresOnImplementation : IPager { public int Fetch(int size = 50) => size; }
public class NearMiss : Printer, IPager { public override int Print(int dpi = 300) => dpi; public int Fetch(int size) => size; }
//// app
using Lib;
var (laser, pager) = (new FiresOnOverride(), new FiresOnImplementation());
Console.WriteLine($"{((Printer)laser).Print()} {laser.Print()} {((IPager)pager).Fetch()} {pager.Fetch()}");
