// No subclass from outside can have instances, so none has run the constructor.
// expect: none
//// both
namespace Lib;
public sealed class Leaf : Node { internal override int Depth => 0; }
//// old
namespace Lib;
public abstract class Node { protected Node() { } internal abstract int Depth { get; } }
//// new
namespace Lib;
public abstract class Node { internal Node() { } internal abstract int Depth { get; } }
//// app
using Lib;
Console.WriteLine(new Leaf());
