// An implicit implementation still loads, and is no longer called.
// expect: binary
// allow: source rebind
// about: ITheme.Accent
//// old
namespace Lib;
public interface ITheme { string Accent() => "blue"; }
//// new
namespace Lib;
public interface ITheme { sealed string Accent() => "blue"; }
//// app
Lib.ITheme theme = new Autumn();
Console.WriteLine(theme.Accent());
class Autumn : Lib.ITheme { public string Accent() => "orange"; }
