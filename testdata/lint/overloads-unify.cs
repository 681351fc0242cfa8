// With int for T, the less generic overload takes every call. A constraint can rule that argument out.
// prints: position
//// both
namespace Lib;
public class Fires<T> { public string Remove(T item) => "item"; public string Remove(int index) => "position"; }
public class NearMiss<T> where T : class { public string Remove(T item) => "item"; public string Remove(int index) => "position"; }
//// app
Console.WriteLine(new Lib.Fires<int>().Remove(1));
