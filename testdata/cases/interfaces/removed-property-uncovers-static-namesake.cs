// The property hid both inherited ones. A name is looked up before anything asks whether it is static.
// expect: binary source
// about: IBasket.Count
//// both
namespace Lib;
public interface IRegistry { static int Count => 0; }
public interface ICounted { int Count { get; } }
//// old
namespace Lib;
public interface IBasket : IRegistry, ICounted { new int Count { get; } }
public class Basket : IBasket { public int Count => 3; }
//// new
namespace Lib;
public interface IBasket : IRegistry, ICounted { }
public class Basket : IBasket { public int Count => 3; }
//// app
Lib.IBasket basket = new Lib.Basket();
Console.WriteLine(basket.Count);
