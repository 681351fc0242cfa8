// One argument never reaches the array form, unless the other overload cannot take it.
// prints: one many
//// both
namespace Lib;
public class Fires { public string F(string tag) => "one"; public string F(params string[] tags) => "many"; }
public class NearMiss { public string F(int id) => "one"; public string F(params string[] tags) => "many"; }
//// app
Console.WriteLine($"{new Lib.Fires().F("x")} {new Lib.NearMiss().F("x")}");
