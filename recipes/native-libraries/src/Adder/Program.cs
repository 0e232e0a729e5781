using System.Runtime.InteropServices;

Console.WriteLine($"20 + 22 = {Add(20, 22)}");

[DllImport("add", EntryPoint = "add")]
static extern int Add(int a, int b);
