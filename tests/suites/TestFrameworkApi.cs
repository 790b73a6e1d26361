// The members of Unity's test framework and of NUnit that the scripts for tests use, and an editor that drives them.
using System;
using System.Collections.Generic;
using System.Linq;
using System.Xml;
using NUnit.Framework.Interfaces;
using UnityEditor;
using UnityEditor.TestTools.TestRunner.Api;

static class Program
{
    static void Main(string[] words)
    {
        if (words[0] == "-kilnTestList") Kiln.Tests.TestLister.List();
        if (words[0] == "-testResults") new Kiln.Player.ResultWriter().RunFinished(new Result());
        if (words[0] == "-builtTestRunnerPath")
        {
            var usual = BuildOptions.Development | BuildOptions.AutoRunPlayer | BuildOptions.ConnectToHost;
            var player = new Kiln.Tests.TestPlayer().ModifyOptions(new BuildPlayerOptions { options = usual });
            Console.WriteLine(player.locationPathName + " " + player.options);
            new Kiln.Tests.TestPlayer().Cleanup();
        }
        for (var frame = 0; frame < 10; frame++) EditorApplication.Frame();
        Environment.Exit(99);
    }

    class Result : ITestResult
    {
        public int FailCount => 1;
        public TNode ToXml(bool recursive) { return new TNode(); }
    }
}

namespace NUnit.Framework.Interfaces
{
    public interface ITest { }
    public interface ITestResult { int FailCount { get; } TNode ToXml(bool recursive); }

    public class TNode
    {
        public void WriteTo(XmlWriter writer)
        {
            writer.WriteRaw("<test-suite result='Failed'><test-case fullname='A.B' result='Failed'><failure><message>");
            writer.WriteCData("\u001b[31mRed");
            writer.WriteRaw("</message></failure></test-case></test-suite>");
        }
    }
}

namespace UnityEngine
{
    public class ScriptableObject { public static T CreateInstance<T>() where T : ScriptableObject { return Activator.CreateInstance<T>(); } }
    public static class Debug { public static void LogException(Exception exception) { Console.WriteLine(exception); } }
    public static class Application { public static bool isEditor => false; public static void Quit(int exitCode) { Environment.Exit(exitCode); } }
}

namespace UnityEngine.Scripting
{
    public class PreserveAttribute : Attribute { }
    [AttributeUsage(AttributeTargets.Assembly)] public class AlwaysLinkAssemblyAttribute : Attribute { }
}

namespace UnityEngine.TestRunner
{
    public interface ITestRunCallback { void RunStarted(ITest testsToRun); void RunFinished(ITestResult testResults); void TestStarted(ITest test); void TestFinished(ITestResult result); }
    [AttributeUsage(AttributeTargets.Assembly)] public class TestRunCallbackAttribute : Attribute { public TestRunCallbackAttribute(Type type) { } }
}

namespace UnityEngine.TestTools
{
    public interface IPostBuildCleanup { void Cleanup(); }
    public class PostBuildCleanupAttribute : Attribute { public PostBuildCleanupAttribute(Type targetClass) { } }
}

namespace UnityEditor
{
    [Flags] public enum BuildOptions { Development = 1, AutoRunPlayer = 4, ConnectToHost = 4096, WaitForPlayerConnection = 33554432 }
    public struct BuildPlayerOptions { public string locationPathName { get; set; } public BuildOptions options { get; set; } }

    public static class EditorApplication
    {
        public delegate void CallbackFunction();
        public static CallbackFunction update;
        public static void Exit(int returnValue) { Environment.Exit(returnValue); }
        internal static void Frame() { var due = update; update = null; due?.Invoke(); }
    }
}

namespace UnityEditor.TestTools
{
    public interface ITestPlayerBuildModifier { BuildPlayerOptions ModifyOptions(BuildPlayerOptions playerOptions); }
    [AttributeUsage(AttributeTargets.Assembly)] public class TestPlayerBuildModifierAttribute : Attribute { public TestPlayerBuildModifierAttribute(Type type) { } }
}

namespace UnityEditor.TestTools.TestRunner.Api
{
    public enum TestMode { EditMode = 1, PlayMode = 2 }
    public enum RunState { NotRunnable, Runnable, Explicit, Skipped, Ignored }

    public interface ITestAdaptor
    {
        string Name { get; }
        string FullName { get; }
        bool IsSuite { get; }
        bool IsTestAssembly { get; }
        RunState RunState { get; }
        string[] Categories { get; }
        IEnumerable<ITestAdaptor> Children { get; }
    }

    class Node : ITestAdaptor
    {
        public Node(string name, string categories, params Node[] children) { FullName = name; Categories = categories.Split(','); Children = children; }
        public string Name => FullName.Split('/').Last();
        public string FullName { get; }
        public bool IsSuite => Children.Any();
        public bool IsTestAssembly => FullName.EndsWith(".dll");
        public RunState RunState => FullName.EndsWith("Soak") ? RunState.Explicit : RunState.Runnable;
        public string[] Categories { get; }
        public IEnumerable<ITestAdaptor> Children { get; }
    }

    public class TestRunnerApi : UnityEngine.ScriptableObject
    {
        public void RetrieveTestList(TestMode testMode, Action<ITestAdaptor> callback)
        {
            var fixture = new Node("A", "Scope=Unit", new Node("A.Says(\"<\t\u0001>\")", "Fast"), new Node("A.Soak", "Uncategorized"));
            EditorApplication.update += () => callback(new Node("Lanterns", "Uncategorized", new Node("/p/" + testMode + ".dll", "Uncategorized", fixture)));
        }
    }
}
