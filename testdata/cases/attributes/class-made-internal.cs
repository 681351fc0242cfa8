// Reflection leaves out an attribute whose class the caller can no longer access.
// expect: binary source
// about: AuditedAttribute
//// old
namespace Lib;
public class AuditedAttribute : Attribute { }
//// new
namespace Lib;
internal class AuditedAttribute : Attribute { }
//// app
Console.WriteLine(typeof(Order).GetCustomAttributes(false).Length);
[Lib.Audited] class Order { }
