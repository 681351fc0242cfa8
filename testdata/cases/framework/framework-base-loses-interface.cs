// A class moves up the framework's hierarchy, and loses an interface that only its old base class had.
// expect: binary source
// about: Names
//// old
namespace Lib;
public class Names : System.Collections.ObjectModel.ObservableCollection<string> { }
//// new
namespace Lib;
public class Names : System.Collections.ObjectModel.Collection<string> { }
//// app
System.ComponentModel.INotifyPropertyChanged names = new Lib.Names();
names.PropertyChanged += (_, _) => { };
Console.WriteLine("done");
