// A generic interface overrides its base's default, so a class with two of its instances has no most specific body.
// expect: binary source
// about: IHandler
//// old
namespace Lib;
public interface IStep { string Stage() => "any"; }
public interface IHandler<T> : IStep { }
//// new
namespace Lib;
public interface IStep { string Stage() => "any"; }
public interface IHandler<T> : IStep { string IStep.Stage() => "any"; }
//// app
Console.WriteLine(((Lib.IStep)new Both()).Stage());
class Both : Lib.IHandler<int>, Lib.IHandler<string> { }
