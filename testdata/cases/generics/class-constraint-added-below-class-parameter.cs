// A struct is a subtype of an interface, which meets the other parameter's class constraint.
// expect: binary source
// about: Binding
//// old
namespace Lib;
public class Binding<TService, TImpl> where TService : class where TImpl : TService { }
//// new
namespace Lib;
public class Binding<TService, TImpl> where TService : class where TImpl : class, TService { }
//// app
Console.WriteLine(new Lib.Binding<IComparable, int>());
