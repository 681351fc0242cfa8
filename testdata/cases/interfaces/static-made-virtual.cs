// A static virtual member can be called only through a type parameter.
// expect: source
// about: IUnit.Symbol
//// old
namespace Lib;
public interface IUnit { static string Symbol() => "m"; }
//// new
namespace Lib;
public interface IUnit { static virtual string Symbol() => "m"; }
//// app
using Lib;
Console.WriteLine(IUnit.Symbol());
