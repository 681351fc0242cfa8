// Two files were compared by reference, and now the second becomes a number.
// expect: rebind
// about: Entry
//// both
namespace Lib;
public class Document : Entry
{
    public static bool operator ==(Document document, long id) => true;
    public static bool operator !=(Document document, long id) => false;
    public override bool Equals(object other) => ReferenceEquals(this, other);
    public override int GetHashCode() => 0;
}
//// old
namespace Lib;
public class Entry { }
//// new
namespace Lib;
public class Entry { public static implicit operator int(Entry entry) => 1; }
//// app
using Lib;
Console.WriteLine(new Document() == new Document());
