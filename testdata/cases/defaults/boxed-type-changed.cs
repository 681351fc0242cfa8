// An object parameter receives the number with its type, and compiled callers keep boxing the old one.
// expect: baked
// about: Cell.Set
//// old
namespace Lib;
public class Cell { public string Set([Optional, DefaultParameterValue(1)] object value) => value.GetType().Name; }
//// new
namespace Lib;
public class Cell { public string Set([Optional, DefaultParameterValue(1L)] object value) => value.GetType().Name; }
//// app
Console.WriteLine(new Lib.Cell().Set());
