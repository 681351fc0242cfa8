// The framework's base class still has the method that the override replaced.
// expect: none
//// old
namespace Lib;
public class QuotaException : Exception { public override string Message => base.Message; }
//// new
namespace Lib;
public class QuotaException : Exception { }
//// app
Console.WriteLine(new Lib.QuotaException().Message);
