// An integer converts to both, and neither converts to the other.
// expect: source
// about: Scale.Set
//// old
namespace Lib;
public class Scale { public string Set(float grams) => "float"; }
//// new
namespace Lib;
public class Scale { public string Set(float grams) => "float"; public string Set(decimal grams) => "decimal"; }
//// app
Console.WriteLine(new Lib.Scale().Set(5));
