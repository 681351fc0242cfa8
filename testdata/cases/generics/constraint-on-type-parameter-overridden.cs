// Each override spells the inherited constraint with its own type argument, and all of them still load.
// expect: none
//// both
namespace Lib;
public struct Point { }
public enum Color { Red }
public interface ISink<T> { void Put<U>() where U : T; }
public class Box<T> { public virtual void Put<U>() where U : T { } public virtual void Raw<U>() where U : unmanaged { } }
//// old
namespace Lib;
public class Other { }
//// new
namespace Lib;
public class Other { public void Added() { } }
//// app
using Lib;
Console.WriteLine(string.Join(" ", new A(), new B(), new C(), new D(), new E(), new F(), new G(), new H(), new I(), new J<int>(), new K()));
class A : Box<Point> { public override void Put<U>() { } public override void Raw<U>() { } }
class B : Box<string> { public override void Put<U>() { } }
class C : Box<int> { public override void Put<U>() { } }
class D : Box<int[]> { public override void Put<U>() { } }
class E : Box<object> { public override void Put<U>() { } }
class F : Box<List<int>> { public override void Put<U>() { } }
class G : Box<Color> { public override void Put<U>() { } }
class H : Box<int?> { public override void Put<U>() { } }
class I : Box<ValueType> { public override void Put<U>() { } }
class J<V> : Box<V[]>, ISink<V> { public override void Put<U>() { } void ISink<V>.Put<U>() { } }
class K : ISink<Point>, ISink<Other> { void ISink<Point>.Put<U>() { } public void Put<U>() where U : Other { } }
