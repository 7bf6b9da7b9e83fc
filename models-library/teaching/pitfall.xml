<model format="1" type="atomic" name="pitfall" version="1.0">
  <about>
    A block that always waits, and yet stops time: each wait is half the one before.

    The waits add up to twice the first, so the run can never pass that time. Once a wait is
    shorter than one tick, Maquis stops and names the block.
  </about>
  <reference>Goldstein, Wainer and Khan, The DEVS Formalism: legitimacy of atomic models.</reference>
  <output name="waited">How long the last wait was</output>
  <parameter name="first_wait" unit="time" default="1" above="0">The first wait</parameter>
  <state name="wait" unit="time" initial="first_wait">The present wait</state>
  <advance>wait</advance>
  <emit>send(waited, wait)</emit>
  <internal>wait /= 2</internal>
  <test name="the waits halve" until="1.8">
    <expect time="1" port="waited" value="1"/>
    <expect time="1.5" port="waited" value="0.5"/>
    <expect time="1.75" port="waited" value="0.25"/>
  </test>
  <test name="time never passes 2" until="3" fails="time cannot advance"/>
</model>
