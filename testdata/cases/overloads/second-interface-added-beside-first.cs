// A class that implements both interfaces fits both overloads equally well.
// expect: source
// about: Shelf.Put
//// both
namespace Lib;
public interface IReadable { }
public interface ISellable { }
public class Book : IReadable, ISellable { }
//// old
namespace Lib;
#nullable enable
public class Shelf { public string Put(IReadable item) => "readable"; }
//// new
namespace Lib;
#nullable enable
public class Shelf { public string Put(IReadable item) => "readable"; public string Put(ISellable item) => "sellable"; }
//// app
Console.WriteLine(new Lib.Shelf().Put(new Lib.Book()));
