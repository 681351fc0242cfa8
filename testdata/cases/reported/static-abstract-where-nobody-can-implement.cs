// An interface that only its library can implement gains a static abstract member, and is no type argument any more.
// expect: source
// allow: binary
// about: IToken
//// old
namespace Lib;
public interface IToken { internal void Seal(); }
//// new
namespace Lib;
public interface IToken { internal void Seal(); static abstract int Width { get; } }
//// app
Console.WriteLine(new List<Lib.IToken>().Count);
