// No member moves into the framework, so this one is gone even where the framework is not at hand.
// expect: binary source
// about: QuotaException.Limit
//// old
namespace Lib;
public class QuotaException : InvalidOperationException { public int Limit => 10; }
//// new
namespace Lib;
public class QuotaException : InvalidOperationException { }
//// app
Console.WriteLine(new Lib.QuotaException().Limit);
