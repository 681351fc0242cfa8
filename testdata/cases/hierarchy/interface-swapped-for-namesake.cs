// The interface keeps its full name but comes from another assembly, which makes it another type.
// expect: binary source
// allow: rebind
// about: Parcel
//// both Lib.Contracts
namespace Lib;
public interface ITracked { string Where(); }
//// both
namespace Lib;
public class Parcel : ITracked { public string Where() => "Lyon"; }
//// new
namespace Lib;
public interface ITracked { string Where(); }
//// app
Console.WriteLine(((Lib.ITracked)(object)new Lib.Parcel()).Where());
