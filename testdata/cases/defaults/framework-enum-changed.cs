// The default is a member of an enum that the framework defines.
// expect: baked
// about: Index.Find
//// old
namespace Lib;
public class Index { public int Find(StringComparison how = StringComparison.Ordinal) => (int)how; }
//// new
namespace Lib;
public class Index { public int Find(StringComparison how = StringComparison.OrdinalIgnoreCase) => (int)how; }
//// app
Console.WriteLine(new Lib.Index().Find());
