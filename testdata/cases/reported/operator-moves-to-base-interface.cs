// An operator moves to a base interface, where the compiler finds it and the runtime does not.
// expect: binary
// allow: source
// about: op_Addition
//// old
namespace Lib;
public interface IAmount { }
public interface IMoney : IAmount { static int operator +(IMoney a, int b) => b; }
//// new
namespace Lib;
public interface IAmount { static int operator +(IAmount a, int b) => b; }
public interface IMoney : IAmount { }
//// app
Console.WriteLine((Lib.IMoney)null + 1);
