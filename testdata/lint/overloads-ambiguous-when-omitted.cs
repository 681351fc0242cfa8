// Only the first call is ambiguous.
// error: CS0121
//// both
namespace Lib;
public class Fires { public void F(string s, int n = 0) { } public void F(string s, object o = null) { } }
public class NearMiss { public void F(string s, int n = 0) { } public void F(string s, object o) { } }
//// app
new Lib.Fires().F("x");
new Lib.NearMiss().F("x");
