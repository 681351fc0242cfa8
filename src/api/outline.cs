// The best-known framework types, for runs with no framework at hand. `scripts/oracle/rebuild.py --loose` builds outline.dll from it.
// Interfaces, Object and ValueType are whole. Other types show every base class, whether they have a default
// constructor, and the rest of what conversions and inheritance depend on.
#pragma warning disable
using System.Collections;
using System.Collections.Generic;
using System.Reflection;

namespace System
{
    public class Object
    {
        public extern virtual string ToString();
        public extern virtual bool Equals(object obj);
        public extern virtual int GetHashCode();
        public extern Type GetType();
        public extern static bool Equals(object objA, object objB);
        public extern static bool ReferenceEquals(object objA, object objB);
        protected extern object MemberwiseClone();
        protected extern virtual void Finalize();
    }
    public abstract class ValueType
    {
        public extern override string ToString();
        public extern override bool Equals(object obj);
        public extern override int GetHashCode();
    }
    public abstract class Enum : ValueType { }
    public abstract class Type : MemberInfo { }
    public abstract class Delegate { }
    public abstract class MulticastDelegate : Delegate { }
    public abstract class Attribute { }
    public class Exception { }
    public class EventArgs { }
    public abstract class Array : IEnumerable { extern IEnumerator IEnumerable.GetEnumerator(); }
    public sealed class String : IEnumerable<char>
    {
        String() { }
        extern IEnumerator IEnumerable.GetEnumerator();
        extern IEnumerator<char> IEnumerable<char>.GetEnumerator();
    }

    public struct Void { } public struct Boolean { } public struct Char { } public struct Single { } public struct Double { }
    public struct SByte { } public struct Int16 { } public struct Int32 { } public struct Int64 { } public struct IntPtr { }
    public struct Byte { } public struct UInt16 { } public struct UInt32 { } public struct UInt64 { } public struct UIntPtr { }
    public struct Decimal { } public struct DateTime { } public struct DateTimeOffset { } public struct TimeSpan { } public struct Guid { }
    public struct Nullable<T> where T : struct { T value; }
    public struct ArraySegment<T> : IEnumerable<T>
    {
        T[] array;
        extern IEnumerator IEnumerable.GetEnumerator();
        extern IEnumerator<T> IEnumerable<T>.GetEnumerator();
    }
    public ref struct Span<T>
    {
        object reference;
        public static extern implicit operator Span<T>(T[] array);
        public static extern implicit operator Span<T>(ArraySegment<T> segment);
    }
    public ref struct ReadOnlySpan<T>
    {
        object reference;
        public static extern implicit operator ReadOnlySpan<T>(T[] array);
        public static extern implicit operator ReadOnlySpan<T>(ArraySegment<T> segment);
    }
    public struct Memory<T>
    {
        object reference;
        public static extern implicit operator Memory<T>(T[] array);
        public static extern implicit operator ReadOnlyMemory<T>(Memory<T> memory);
    }
    public struct ReadOnlyMemory<T>
    {
        object reference;
        public static extern implicit operator ReadOnlyMemory<T>(T[] array);
    }

    public enum AttributeTargets { }
    public sealed class AttributeUsageAttribute : Attribute
    {
        public AttributeUsageAttribute(AttributeTargets validOn) { }
        public extern bool AllowMultiple { get; set; }
        public extern bool Inherited { get; set; }
    }
    public sealed class ObsoleteAttribute : Attribute
    {
        public ObsoleteAttribute() { }
        public ObsoleteAttribute(string message, bool error) { }
    }

    public delegate void Action();
    public delegate void Action<in T>(T obj);
    public delegate void Action<in T1, in T2>(T1 arg1, T2 arg2);
    public delegate void Action<in T1, in T2, in T3>(T1 arg1, T2 arg2, T3 arg3);
    public delegate TResult Func<out TResult>();
    public delegate TResult Func<in T, out TResult>(T arg);
    public delegate TResult Func<in T1, in T2, out TResult>(T1 arg1, T2 arg2);
    public delegate TResult Func<in T1, in T2, in T3, out TResult>(T1 arg1, T2 arg2, T3 arg3);
    public delegate bool Predicate<in T>(T obj);
    public delegate int Comparison<in T>(T x, T y);
    public delegate void EventHandler(object sender, EventArgs e);
    public delegate void EventHandler<TEventArgs>(object sender, TEventArgs e);

    public interface IDisposable { void Dispose(); }
    public interface IAsyncDisposable { Threading.Tasks.ValueTask DisposeAsync(); }
    public interface ICloneable { object Clone(); }
    public interface IComparable { int CompareTo(object obj); }
    public interface IComparable<in T> { int CompareTo(T other); }
    public interface IEquatable<T> { bool Equals(T other); }
    public interface IFormatProvider { object GetFormat(Type formatType); }
    public interface IFormattable { string ToString(string format, IFormatProvider formatProvider); }
    public interface IServiceProvider { object GetService(Type serviceType); }
    public interface IProgress<in T> { void Report(T value); }
    public interface IObserver<in T> { void OnCompleted(); void OnError(Exception error); void OnNext(T value); }
    public interface IObservable<out T> { IDisposable Subscribe(IObserver<T> observer); }
}

namespace System.Collections
{
    public interface IEnumerable { IEnumerator GetEnumerator(); }
    public interface IEnumerator { object Current { get; } bool MoveNext(); void Reset(); }
}

namespace System.Collections.Generic
{
    public struct KeyValuePair<TKey, TValue> { TKey key; TValue value; }
    public interface IComparer<in T> { int Compare(T x, T y); }
    public interface IEqualityComparer<in T> { bool Equals(T x, T y); int GetHashCode(T obj); }
    public interface IEnumerable<out T> : IEnumerable { new IEnumerator<T> GetEnumerator(); }
    public interface IEnumerator<out T> : IDisposable, IEnumerator { new T Current { get; } }
    public interface IReadOnlyCollection<out T> : IEnumerable<T> { int Count { get; } }
    public interface IReadOnlyList<out T> : IReadOnlyCollection<T> { T this[int index] { get; } }
    public interface ICollection<T> : IEnumerable<T>
    {
        int Count { get; }
        bool IsReadOnly { get; }
        void Add(T item);
        void Clear();
        bool Contains(T item);
        void CopyTo(T[] array, int arrayIndex);
        bool Remove(T item);
    }
    public interface IList<T> : ICollection<T>
    {
        T this[int index] { get; set; }
        int IndexOf(T item);
        void Insert(int index, T item);
        void RemoveAt(int index);
    }
    public class List<T> : IList<T>, IReadOnlyList<T>
    {
        public extern T this[int index] { get; set; }
        public extern int Count { get; }
        extern bool ICollection<T>.IsReadOnly { get; }
        public extern void Add(T item);
        public extern void Clear();
        public extern bool Contains(T item);
        public extern void CopyTo(T[] array, int arrayIndex);
        public extern bool Remove(T item);
        public extern int IndexOf(T item);
        public extern void Insert(int index, T item);
        public extern void RemoveAt(int index);
        extern IEnumerator IEnumerable.GetEnumerator();
        extern IEnumerator<T> IEnumerable<T>.GetEnumerator();
    }
}

namespace System.Linq.Expressions
{
    public abstract class Expression { }
    public abstract class LambdaExpression : Expression { }
    public sealed class Expression<TDelegate> : LambdaExpression { Expression() { } }
}

namespace System.Reflection
{
    public abstract class MemberInfo { }
    public sealed class DefaultMemberAttribute : Attribute { public DefaultMemberAttribute(string memberName) { } }
}

namespace System.Runtime.CompilerServices { public sealed class IsByRefLikeAttribute : Attribute { } }
namespace System.Threading { public struct CancellationToken { object source; } }

namespace System.Threading.Tasks
{
    public class Task { internal Task() { } }
    public class Task<TResult> : Task { Task() { } }
    public struct ValueTask { object source; }
}
